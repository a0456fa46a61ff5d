"""Snapshots as they arrived."""
