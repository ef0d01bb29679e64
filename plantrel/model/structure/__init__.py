"""What a plant is made of, and how that decides its flow in any one state."""
