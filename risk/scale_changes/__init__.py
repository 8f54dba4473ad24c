"""What a change of a project's scales does to its ratings. `risk.services.scale_changes` carries it out."""
