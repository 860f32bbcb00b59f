"""Internal. The tables, every SQL statement, and the embedded Postgres."""
