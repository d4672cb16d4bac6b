"""The language server: diagnostics, help and rehearsal commands inside an editor."""
