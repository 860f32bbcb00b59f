"""Internal. The use cases: hand out a task, record answers, refit, export."""
