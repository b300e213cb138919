"""Problems and solutions in the JSON of VROOM."""
