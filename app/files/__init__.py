"""Identifying what an uploaded file holds, without storing it."""
