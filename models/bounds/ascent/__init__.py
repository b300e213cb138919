"""The parts of the bound over q-routes, which `q_routes.py` drives."""
