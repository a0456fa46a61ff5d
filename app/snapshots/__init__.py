"""Uploaded snapshots of market quotes, stored exactly as they arrived."""
