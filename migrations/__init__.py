"""Alembic migrations, for SQLite and Postgres alike. `app.storage.migrate` runs them."""
