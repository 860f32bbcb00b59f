"""Internal. Routes, schemas and authentication."""
