"""Physics and kernels: arrays in, arrays out. Power is in kW and energy in kWh."""
