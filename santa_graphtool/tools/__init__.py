"""What makes data for the analyses: correlation networks, and simulated networks and screens."""
