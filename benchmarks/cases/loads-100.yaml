# Khodaei's case 4, with 100 flexible loads.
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
      p_min: 0.02
      p_max: 0.05
      energy: 0.08
      min_up: 1
      window: [15, 20]
      shift_penalty: 10
    F1:
      p_min: 0.02
      p_max: 0.05
      energy: 0.08
      min_up: 2
      window: [13, 19]
      shift_penalty: 10
    F2:
      p_min: 0.01
      p_max: 0.025
      energy: 0.08
      min_up: 1
      window: [12, 17]
      shift_penalty: 10
    F3:
      p_min: 0.01333
      p_max: 0.03334
      energy: 0.08001
      min_up: 2
      window: [6, 13]
      shift_penalty: 10
    F4:
      p_min: 0.01
      p_max: 0.025
      energy: 0.08
      min_up: 2
      window: [6, 13]
      shift_penalty: 10
    F5:
      p_min: 0.01
      p_max: 0.025
      energy: 0.08
      min_up: 1
      window: [9, 16]
      shift_penalty: 10
    F6:
      p_min: 0.02
      p_max: 0.05
      energy: 0.08
      min_up: 1
      window: [6, 9]
      shift_penalty: 10
    F7:
      p_min: 0.01333
      p_max: 0.03334
      energy: 0.08001
      min_up: 1
      window: [16, 23]
      shift_penalty: 10
    F8:
      p_min: 0.01
      p_max: 0.025
      energy: 0.08
      min_up: 1
      window: [6, 14]
      shift_penalty: 10
    F9:
      p_min: 0.01333
      p_max: 0.03334
      energy: 0.08001
      min_up: 1
      window: [14, 20]
      shift_penalty: 10
    F10:
      p_min: 0.02
      p_max: 0.05
      energy: 0.08
      min_up: 1
      window: [16, 22]
      shift_penalty: 10
    F11:
      p_min: 0.01333
      p_max: 0.03334
      energy: 0.08001
      min_up: 2
      window: [6, 10]
      shift_penalty: 10
    F12:
      p_min: 0.02
      p_max: 0.05
      energy: 0.08
      min_up: 2
      window: [16, 19]
      shift_penalty: 10
    F13:
      p_min: 0.01
      p_max: 0.025
      energy: 0.08
      min_up: 2
      window: [11, 17]
      shift_penalty: 10
    F14:
      p_min: 0.01333
      p_max: 0.03334
      energy: 0.08001
      min_up: 2
      window: [10, 17]
      shift_penalty: 10
    F15:
      p_min: 0.01
      p_max: 0.025
      energy: 0.08
      min_up: 2
      window: [6, 12]
      shift_penalty: 10
    F16:
      p_min: 0.01
      p_max: 0.025
      energy: 0.08
      min_up: 2
      window: [12, 18]
      shift_penalty: 10
    F17:
      p_min: 0.01333
      p_max: 0.03334
      energy: 0.08001
      min_up: 2
      window: [14, 18]
      shift_penalty: 10
    F18:
      p_min: 0.01333
      p_max: 0.03334
      energy: 0.08001
      min_up: 1
      window: [16, 21]
      shift_penalty: 10
    F19:
      p_min: 0.01
      p_max: 0.025
      energy: 0.08
      min_up: 2
      window: [12, 20]
      shift_penalty: 10
    F20:
      p_min: 0.01
      p_max: 0.025
      energy: 0.08
      min_up: 2
      window: [6, 11]
      shift_penalty: 10
    F21:
      p_min: 0.01333
      p_max: 0.03334
      energy: 0.08001
      min_up: 2
      window: [17, 22]
      shift_penalty: 10
    F22:
      p_min: 0.02
      p_max: 0.05
      energy: 0.08
      min_up: 1
      window: [14, 17]
      shift_penalty: 10
    F23:
      p_min: 0.02
      p_max: 0.05
      energy: 0.08
      min_up: 1
      window: [14, 20]
      shift_penalty: 10
    F24:
      p_min: 0.01
      p_max: 0.025
      energy: 0.08
      min_up: 2
      window: [11, 19]
      shift_penalty: 10
    F25:
      p_min: 0.01333
      p_max: 0.03334
      energy: 0.08001
      min_up: 1
      window: [16, 23]
      shift_penalty: 10
    F26:
      p_min: 0.01
      p_max: 0.025
      energy: 0.08
      min_up: 1
      window: [14, 20]
      shift_penalty: 10
    F27:
      p_min: 0.01333
      p_max: 0.03334
      energy: 0.08001
      min_up: 2
      window: [6, 12]
      shift_penalty: 10
    F28:
      p_min: 0.01
      p_max: 0.025
      energy: 0.08
      min_up: 1
      window: [14, 22]
      shift_penalty: 10
    F29:
      p_min: 0.01333
      p_max: 0.03334
      energy: 0.08001
      min_up: 2
      window: [11, 17]
      shift_penalty: 10
    F30:
      p_min: 0.02
      p_max: 0.05
      energy: 0.08
      min_up: 2
      window: [14, 20]
      shift_penalty: 10
    F31:
      p_min: 0.01
      p_max: 0.025
      energy: 0.08
      min_up: 1
      window: [6, 12]
      shift_penalty: 10
    F32:
      p_min: 0.01
      p_max: 0.025
      energy: 0.08
      min_up: 1
      window: [15, 20]
      shift_penalty: 10
    F33:
      p_min: 0.01
      p_max: 0.025
      energy: 0.08
      min_up: 1
      window: [10, 15]
      shift_penalty: 10
    F34:
      p_min: 0.02
      p_max: 0.05
      energy: 0.08
      min_up: 2
      window: [6, 9]
      shift_penalty: 10
    F35:
      p_min: 0.01333
      p_max: 0.03334
      energy: 0.08001
      min_up: 2
      window: [9, 13]
      shift_penalty: 10
    F36:
      p_min: 0.01
      p_max: 0.025
      energy: 0.08
      min_up: 2
      window: [8, 15]
      shift_penalty: 10
    F37:
      p_min: 0.02
      p_max: 0.05
      energy: 0.08
      min_up: 1
      window: [8, 13]
      shift_penalty: 10
    F38:
      p_min: 0.01
      p_max: 0.025
      energy: 0.08
      min_up: 2
      window: [8, 15]
      shift_penalty: 10
    F39:
      p_min: 0.01333
      p_max: 0.03334
      energy: 0.08001
      min_up: 2
      window: [17, 24]
      shift_penalty: 10
    F40:
      p_min: 0.01333
      p_max: 0.03334
      energy: 0.08001
      min_up: 1
      window: [7, 13]
      shift_penalty: 10
    F41:
      p_min: 0.01333
      p_max: 0.03334
      energy: 0.08001
      min_up: 2
      window: [11, 16]
      shift_penalty: 10
    F42:
      p_min: 0.01333
      p_max: 0.03334
      energy: 0.08001
      min_up: 2
      window: [7, 12]
      shift_penalty: 10
    F43:
      p_min: 0.01
      p_max: 0.025
      energy: 0.08
      min_up: 1
      window: [12, 18]
      shift_penalty: 10
    F44:
      p_min: 0.02
      p_max: 0.05
      energy: 0.08
      min_up: 1
      window: [12, 15]
      shift_penalty: 10
    F45:
      p_min: 0.01
      p_max: 0.025
      energy: 0.08
      min_up: 2
      window: [8, 16]
      shift_penalty: 10
    F46:
      p_min: 0.01
      p_max: 0.025
      energy: 0.08
      min_up: 2
      window: [9, 15]
      shift_penalty: 10
    F47:
      p_min: 0.01
      p_max: 0.025
      energy: 0.08
      min_up: 1
      window: [16, 24]
      shift_penalty: 10
    F48:
      p_min: 0.01
      p_max: 0.025
      energy: 0.08
      min_up: 2
      window: [15, 23]
      shift_penalty: 10
    F49:
      p_min: 0.02
      p_max: 0.05
      energy: 0.08
      min_up: 2
      window: [17, 21]
      shift_penalty: 10
    F50:
      p_min: 0.02
      p_max: 0.05
      energy: 0.08
      min_up: 2
      window: [6, 9]
      shift_penalty: 10
    F51:
      p_min: 0.02
      p_max: 0.05
      energy: 0.08
      min_up: 2
      window: [10, 14]
      shift_penalty: 10
    F52:
      p_min: 0.01333
      p_max: 0.03334
      energy: 0.08001
      min_up: 2
      window: [15, 20]
      shift_penalty: 10
    F53:
      p_min: 0.02
      p_max: 0.05
      energy: 0.08
      min_up: 1
      window: [14, 18]
      shift_penalty: 10
    F54:
      p_min: 0.01
      p_max: 0.025
      energy: 0.08
      min_up: 1
      window: [13, 18]
      shift_penalty: 10
    F55:
      p_min: 0.01333
      p_max: 0.03334
      energy: 0.08001
      min_up: 2
      window: [9, 13]
      shift_penalty: 10
    F56:
      p_min: 0.02
      p_max: 0.05
      energy: 0.08
      min_up: 2
      window: [15, 19]
      shift_penalty: 10
    F57:
      p_min: 0.01333
      p_max: 0.03334
      energy: 0.08001
      min_up: 2
      window: [7, 13]
      shift_penalty: 10
    F58:
      p_min: 0.01
      p_max: 0.025
      energy: 0.08
      min_up: 1
      window: [13, 20]
      shift_penalty: 10
    F59:
      p_min: 0.01
      p_max: 0.025
      energy: 0.08
      min_up: 2
      window: [12, 17]
      shift_penalty: 10
    F60:
      p_min: 0.02
      p_max: 0.05
      energy: 0.08
      min_up: 2
      window: [9, 13]
      shift_penalty: 10
    F61:
      p_min: 0.01333
      p_max: 0.03334
      energy: 0.08001
      min_up: 1
      window: [12, 18]
      shift_penalty: 10
    F62:
      p_min: 0.01
      p_max: 0.025
      energy: 0.08
      min_up: 2
      window: [7, 14]
      shift_penalty: 10
    F63:
      p_min: 0.01
      p_max: 0.025
      energy: 0.08
      min_up: 2
      window: [14, 20]
      shift_penalty: 10
    F64:
      p_min: 0.02
      p_max: 0.05
      energy: 0.08
      min_up: 1
      window: [17, 20]
      shift_penalty: 10
    F65:
      p_min: 0.02
      p_max: 0.05
      energy: 0.08
      min_up: 1
      window: [8, 12]
      shift_penalty: 10
    F66:
      p_min: 0.01333
      p_max: 0.03334
      energy: 0.08001
      min_up: 2
      window: [11, 17]
      shift_penalty: 10
    F67:
      p_min: 0.01333
      p_max: 0.03334
      energy: 0.08001
      min_up: 1
      window: [11, 17]
      shift_penalty: 10
    F68:
      p_min: 0.02
      p_max: 0.05
      energy: 0.08
      min_up: 2
      window: [15, 19]
      shift_penalty: 10
    F69:
      p_min: 0.01
      p_max: 0.025
      energy: 0.08
      min_up: 1
      window: [14, 21]
      shift_penalty: 10
    F70:
      p_min: 0.02
      p_max: 0.05
      energy: 0.08
      min_up: 1
      window: [12, 18]
      shift_penalty: 10
    F71:
      p_min: 0.02
      p_max: 0.05
      energy: 0.08
      min_up: 2
      window: [8, 11]
      shift_penalty: 10
    F72:
      p_min: 0.01
      p_max: 0.025
      energy: 0.08
      min_up: 2
      window: [15, 20]
      shift_penalty: 10
    F73:
      p_min: 0.01
      p_max: 0.025
      energy: 0.08
      min_up: 1
      window: [14, 19]
      shift_penalty: 10
    F74:
      p_min: 0.01333
      p_max: 0.03334
      energy: 0.08001
      min_up: 2
      window: [11, 15]
      shift_penalty: 10
    F75:
      p_min: 0.01333
      p_max: 0.03334
      energy: 0.08001
      min_up: 1
      window: [10, 14]
      shift_penalty: 10
    F76:
      p_min: 0.01333
      p_max: 0.03334
      energy: 0.08001
      min_up: 1
      window: [6, 10]
      shift_penalty: 10
    F77:
      p_min: 0.01333
      p_max: 0.03334
      energy: 0.08001
      min_up: 1
      window: [7, 12]
      shift_penalty: 10
    F78:
      p_min: 0.02
      p_max: 0.05
      energy: 0.08
      min_up: 2
      window: [15, 19]
      shift_penalty: 10
    F79:
      p_min: 0.02
      p_max: 0.05
      energy: 0.08
      min_up: 1
      window: [13, 17]
      shift_penalty: 10
    F80:
      p_min: 0.02
      p_max: 0.05
      energy: 0.08
      min_up: 1
      window: [17, 23]
      shift_penalty: 10
    F81:
      p_min: 0.01333
      p_max: 0.03334
      energy: 0.08001
      min_up: 2
      window: [14, 20]
      shift_penalty: 10
    F82:
      p_min: 0.01
      p_max: 0.025
      energy: 0.08
      min_up: 2
      window: [13, 18]
      shift_penalty: 10
    F83:
      p_min: 0.02
      p_max: 0.05
      energy: 0.08
      min_up: 2
      window: [16, 19]
      shift_penalty: 10
    F84:
      p_min: 0.02
      p_max: 0.05
      energy: 0.08
      min_up: 2
      window: [6, 11]
      shift_penalty: 10
    F85:
      p_min: 0.01333
      p_max: 0.03334
      energy: 0.08001
      min_up: 2
      window: [12, 19]
      shift_penalty: 10
    F86:
      p_min: 0.02
      p_max: 0.05
      energy: 0.08
      min_up: 2
      window: [7, 13]
      shift_penalty: 10
    F87:
      p_min: 0.02
      p_max: 0.05
      energy: 0.08
      min_up: 1
      window: [10, 16]
      shift_penalty: 10
    F88:
      p_min: 0.01
      p_max: 0.025
      energy: 0.08
      min_up: 2
      window: [11, 17]
      shift_penalty: 10
    F89:
      p_min: 0.01
      p_max: 0.025
      energy: 0.08
      min_up: 2
      window: [9, 15]
      shift_penalty: 10
    F90:
      p_min: 0.02
      p_max: 0.05
      energy: 0.08
      min_up: 1
      window: [11, 16]
      shift_penalty: 10
    F91:
      p_min: 0.02
      p_max: 0.05
      energy: 0.08
      min_up: 1
      window: [13, 18]
      shift_penalty: 10
    F92:
      p_min: 0.02
      p_max: 0.05
      energy: 0.08
      min_up: 2
      window: [12, 15]
      shift_penalty: 10
    F93:
      p_min: 0.01333
      p_max: 0.03334
      energy: 0.08001
      min_up: 2
      window: [8, 14]
      shift_penalty: 10
    F94:
      p_min: 0.02
      p_max: 0.05
      energy: 0.08
      min_up: 1
      window: [11, 14]
      shift_penalty: 10
    F95:
      p_min: 0.02
      p_max: 0.05
      energy: 0.08
      min_up: 1
      window: [9, 13]
      shift_penalty: 10
    F96:
      p_min: 0.01333
      p_max: 0.03334
      energy: 0.08001
      min_up: 2
      window: [7, 11]
      shift_penalty: 10
    F97:
      p_min: 0.01
      p_max: 0.025
      energy: 0.08
      min_up: 1
      window: [7, 12]
      shift_penalty: 10
    F98:
      p_min: 0.01333
      p_max: 0.03334
      energy: 0.08001
      min_up: 2
      window: [11, 18]
      shift_penalty: 10
    F99:
      p_min: 0.02
      p_max: 0.05
      energy: 0.08
      min_up: 2
      window: [7, 10]
      shift_penalty: 10
method: {name: islanding, duration: 1}
