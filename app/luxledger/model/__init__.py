"""Private. The model language: parser, units and the compiled evaluator."""
