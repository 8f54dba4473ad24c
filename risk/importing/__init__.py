"""What an uploaded file would do to a project. Nothing here writes: `services.imports` carries a plan out."""
