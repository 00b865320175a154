# Khodaei's case 4, with 10 flexible loads.
site:
  power_unit: MW
  currency: USD
  time: {periods: 24, step: 1}
  grid:
    import_limit: 10
    export_limit: 10
    price: [15.03, 10.97, 13.51, 15.36, 18.51, 21.8, 17.3, 22.83, 21.84, 27.09, 37.06, 68.95, 65.79, 66.57, 65.44,
      79.79, 115.45, 110.28, 96.05, 90.53, 77.38, 70.95, 59.42, 56.68]
  generators:
    G1: {p_min: 1, p_max: 5, marginal_cost: 27.7, min_up: 3, min_down: 3, ramp_up: 2.5, ramp_down: 2.5}
    G2: {p_min: 1, p_max: 5, marginal_cost: 39.1, min_up: 3, min_down: 3, ramp_up: 2.5, ramp_down: 2.5}
    G3: {p_min: 0.8, p_max: 3, marginal_cost: 61.3, min_up: 1, min_down: 1, ramp_up: 3, ramp_down: 3}
    G4: {p_min: 0.8, p_max: 3, marginal_cost: 65.6, min_up: 1, min_down: 1, ramp_up: 3, ramp_down: 3}
  renewables:
    G5:
      curtailable: false
      output: [0, 0, 0, 0, 0.63, 0.8, 0.62, 0.71, 0.68, 0.35, 0.62, 0.36, 0.4, 0.37, 0, 0, 0.05, 0.04, 0, 0, 0.57,
        0.6, 0, 0]
    G6:
      curtailable: false
      output: [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0.75, 0.81, 1.2, 1.23, 1.28, 1, 0.78, 0.71, 0.92, 0, 0, 0, 0]
  storage:
    ESS: {capacity: 10, charge_min: 0.4, charge_max: 2, discharge_min: 0.4, discharge_max: 2, min_charge_time: 5,
      min_discharge_time: 5, initial_energy: 0}
  loads:
    fixed:
      demand: [8.73, 8.54, 8.47, 9.03, 8.79, 8.81, 10.12, 10.93, 11.19, 11.78, 12.08, 12.13, 13.92, 15.27, 15.36,
        15.69, 16.13, 16.14, 15.56, 15.51, 14, 13.03, 9.82, 9.45]
  flexible_loads:
    L5:
      p_min: 1.8
      p_max: 2
      energy: 47
      window: [0, 24]
      min_up: 24
      shift_penalty: 100
    F0:
      p_min: 0.2
      p_max: 0.5
      energy: 0.8
      min_up: 1
      window: [15, 20]
      shift_penalty: 10
    F1:
      p_min: 0.2
      p_max: 0.5
      energy: 0.8
      min_up: 2
      window: [13, 19]
      shift_penalty: 10
    F2:
      p_min: 0.1
      p_max: 0.25
      energy: 0.8
      min_up: 1
      window: [12, 17]
      shift_penalty: 10
    F3:
      p_min: 0.13334
      p_max: 0.33334
      energy: 0.80001
      min_up: 2
      window: [6, 13]
      shift_penalty: 10
    F4:
      p_min: 0.1
      p_max: 0.25
      energy: 0.8
      min_up: 2
      window: [6, 13]
      shift_penalty: 10
    F5:
      p_min: 0.1
      p_max: 0.25
      energy: 0.8
      min_up: 1
      window: [9, 16]
      shift_penalty: 10
    F6:
      p_min: 0.2
      p_max: 0.5
      energy: 0.8
      min_up: 1
      window: [6, 9]
      shift_penalty: 10
    F7:
      p_min: 0.13334
      p_max: 0.33334
      energy: 0.80001
      min_up: 1
      window: [16, 23]
      shift_penalty: 10
    F8:
      p_min: 0.1
      p_max: 0.25
      energy: 0.8
      min_up: 1
      window: [6, 14]
      shift_penalty: 10
    F9:
      p_min: 0.13334
      p_max: 0.33334
      energy: 0.80001
      min_up: 1
      window: [14, 20]
      shift_penalty: 10
method: {name: islanding, duration: 1}
