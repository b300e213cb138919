"""The parts that an instance is made of."""
