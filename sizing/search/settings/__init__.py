"""The best settings for one kind of controller, by Optuna or by differential evolution."""
