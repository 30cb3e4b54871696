"""The steps that bring a collector's database up to date, run by Alembic."""
