"""Tables, figures and words."""
