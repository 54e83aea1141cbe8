"""What Otolith offers: its models and its examples."""
