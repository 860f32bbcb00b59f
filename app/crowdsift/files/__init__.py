"""Internal. Tables, read and written."""
