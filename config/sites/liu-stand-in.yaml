# A made-up stand-in for the unpublished test site of Liu et al. From the paper come only the forecast errors
# (15 % for wind and sun, 3 % for load) and the split of the load into 30 % of low and 70 % of high priority.
# It is roomy on purpose, so that high probabilities can be reached.
power_unit: kW
currency: USD
time: {periods: 24, step: 1h}
grid:
  import_limit: 250
  export_limit: 100
  price: [0.06, 0.055, 0.05, 0.05, 0.055, 0.07, 0.09, 0.11, 0.12, 0.12, 0.13, 0.15,
          0.17, 0.19, 0.21, 0.24, 0.27, 0.26, 0.22, 0.18, 0.14, 0.11, 0.08, 0.07]
generators:
  fuel cell: {p_min: 15, p_max: 70, marginal_cost: 0.14, no_load_cost: 1, start_cost: 3, min_up: 3h,
              ramp_up: 120, ramp_down: 120, reserve_cost: 0.015}
  turbine: {p_min: 15, p_max: 80, marginal_cost: 0.2, no_load_cost: 1.5, start_cost: 2,
            ramp_up: 240, ramp_down: 240, reserve_cost: 0.02}
  diesel: {p_min: 20, p_max: 100, marginal_cost: 0.32, no_load_cost: 2, start_cost: 2,
           ramp_up: 320, ramp_down: 320, reserve_cost: 0.03}
renewables:
  wind:
    forecast_std: 0.15
    output: [44, 48, 46, 41, 39, 36, 30, 27, 25, 22, 20, 21, 24, 26, 25, 28, 31, 35, 38, 42, 45, 47, 46, 45]
  sun:
    forecast_std: 0.15
    output: [0, 0, 0, 0, 0, 1, 6, 15, 27, 38, 46, 51, 52, 48, 41, 30, 18, 8, 2, 0, 0, 0, 0, 0]
storage:
  battery: {capacity: 100, min_energy: 20, initial_energy: 50, charge_max: 40, discharge_max: 40,
            charge_efficiency: 0.95, discharge_efficiency: 0.95, wear_cost: 0.02, reserve_cost: 0.01}
loads:
  ordinary:
    priority: 1
    forecast_std: 0.03
    standby_cost: 0.025
    demand: [39, 36, 36, 36, 39, 42, 48, 54, 57, 60, 63, 63, 66, 66, 66, 69, 72, 72, 69, 63, 57, 51, 45, 42]
  critical:
    priority: 2
    forecast_std: 0.03
    demand: [91, 84, 84, 84, 91, 98, 112, 126, 133, 140, 147, 147, 154, 154, 154, 161, 168, 168, 161, 147, 133,
             119, 105, 98]
