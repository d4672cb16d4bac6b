"""Writing users' files safely, and telling when another program has finished with one."""
