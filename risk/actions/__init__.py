"""Actions, and the residual risk that they leave."""
