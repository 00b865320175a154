# Khodaei (2014), case 4: time against the number of flexible loads. The paper does not publish these loads,
# so they are made up. benchmarks/families.py writes this file.
title: Solving time against the number of flexible loads (made-up loads)
site: ../../sites/khodaei.yaml
method: {name: islanding, duration: 1h}
solver: {time_limit: 5min}
sweep:
  method.algorithm: [auto, integrated]
cases:
  10-loads:
    site.flexible_loads:
      L5: {p_min: 1.8, p_max: 2, energy: 47, min_up: 24}
      F0:
        p_min: 0.13333
        p_max: 0.33333
        energy: 0.8
        min_up: 2
        window: [11, 19]
        shift_penalty: 10
      F1:
        p_min: 0.2
        p_max: 0.5
        energy: 0.8
        min_up: 2
        window: [6, 13]
        shift_penalty: 10
      F2:
        p_min: 0.2
        p_max: 0.5
        energy: 0.8
        min_up: 2
        window: [8, 13]
        shift_penalty: 10
      F3:
        p_min: 0.2
        p_max: 0.5
        energy: 0.8
        min_up: 1
        window: [14, 19]
        shift_penalty: 10
      F4:
        p_min: 0.13333
        p_max: 0.33333
        energy: 0.8
        min_up: 1
        window: [11, 15]
        shift_penalty: 10
      F5:
        p_min: 0.1
        p_max: 0.25
        energy: 0.8
        min_up: 2
        window: [14, 21]
        shift_penalty: 10
      F6:
        p_min: 0.1
        p_max: 0.25
        energy: 0.8
        min_up: 1
        window: [8, 16]
        shift_penalty: 10
      F7:
        p_min: 0.2
        p_max: 0.5
        energy: 0.8
        min_up: 1
        window: [8, 13]
        shift_penalty: 10
      F8:
        p_min: 0.1
        p_max: 0.25
        energy: 0.8
        min_up: 1
        window: [6, 13]
        shift_penalty: 10
      F9:
        p_min: 0.1
        p_max: 0.25
        energy: 0.8
        min_up: 2
        window: [7, 13]
        shift_penalty: 10
  25-loads:
    site.flexible_loads:
      L5: {p_min: 1.8, p_max: 2, energy: 47, min_up: 24}
      F0:
        p_min: 0.05333
        p_max: 0.13333
        energy: 0.32
        min_up: 2
        window: [11, 19]
        shift_penalty: 10
      F1:
        p_min: 0.08
        p_max: 0.2
        energy: 0.32
        min_up: 2
        window: [6, 13]
        shift_penalty: 10
      F2:
        p_min: 0.08
        p_max: 0.2
        energy: 0.32
        min_up: 2
        window: [8, 13]
        shift_penalty: 10
      F3:
        p_min: 0.08
        p_max: 0.2
        energy: 0.32
        min_up: 1
        window: [14, 19]
        shift_penalty: 10
      F4:
        p_min: 0.05333
        p_max: 0.13333
        energy: 0.32
        min_up: 1
        window: [11, 15]
        shift_penalty: 10
      F5:
        p_min: 0.04
        p_max: 0.1
        energy: 0.32
        min_up: 2
        window: [14, 21]
        shift_penalty: 10
      F6:
        p_min: 0.04
        p_max: 0.1
        energy: 0.32
        min_up: 1
        window: [8, 16]
        shift_penalty: 10
      F7:
        p_min: 0.08
        p_max: 0.2
        energy: 0.32
        min_up: 1
        window: [8, 13]
        shift_penalty: 10
      F8:
        p_min: 0.04
        p_max: 0.1
        energy: 0.32
        min_up: 1
        window: [6, 13]
        shift_penalty: 10
      F9:
        p_min: 0.04
        p_max: 0.1
        energy: 0.32
        min_up: 2
        window: [7, 13]
        shift_penalty: 10
      F10:
        p_min: 0.08
        p_max: 0.2
        energy: 0.32
        min_up: 1
        window: [14, 18]
        shift_penalty: 10
      F11:
        p_min: 0.05333
        p_max: 0.13333
        energy: 0.32
        min_up: 1
        window: [10, 18]
        shift_penalty: 10
      F12:
        p_min: 0.04
        p_max: 0.1
        energy: 0.32
        min_up: 1
        window: [16, 24]
        shift_penalty: 10
      F13:
        p_min: 0.08
        p_max: 0.2
        energy: 0.32
        min_up: 2
        window: [11, 15]
        shift_penalty: 10
      F14:
        p_min: 0.04
        p_max: 0.1
        energy: 0.32
        min_up: 1
        window: [6, 15]
        shift_penalty: 10
      F15:
        p_min: 0.05333
        p_max: 0.13333
        energy: 0.32
        min_up: 1
        window: [11, 15]
        shift_penalty: 10
      F16:
        p_min: 0.05333
        p_max: 0.13333
        energy: 0.32
        min_up: 1
        window: [12, 19]
        shift_penalty: 10
      F17:
        p_min: 0.05333
        p_max: 0.13333
        energy: 0.32
        min_up: 2
        window: [12, 20]
        shift_penalty: 10
      F18:
        p_min: 0.05333
        p_max: 0.13333
        energy: 0.32
        min_up: 2
        window: [5, 11]
        shift_penalty: 10
      F19:
        p_min: 0.04
        p_max: 0.1
        energy: 0.32
        min_up: 1
        window: [10, 15]
        shift_penalty: 10
      F20:
        p_min: 0.05333
        p_max: 0.13333
        energy: 0.32
        min_up: 2
        window: [12, 20]
        shift_penalty: 10
      F21:
        p_min: 0.08
        p_max: 0.2
        energy: 0.32
        min_up: 2
        window: [12, 16]
        shift_penalty: 10
      F22:
        p_min: 0.05333
        p_max: 0.13333
        energy: 0.32
        min_up: 2
        window: [15, 21]
        shift_penalty: 10
      F23:
        p_min: 0.04
        p_max: 0.1
        energy: 0.32
        min_up: 2
        window: [11, 19]
        shift_penalty: 10
      F24:
        p_min: 0.08
        p_max: 0.2
        energy: 0.32
        min_up: 2
        window: [6, 13]
        shift_penalty: 10
  50-loads:
    site.flexible_loads:
      L5: {p_min: 1.8, p_max: 2, energy: 47, min_up: 24}
      F0:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.16
        min_up: 2
        window: [11, 19]
        shift_penalty: 10
      F1:
        p_min: 0.04
        p_max: 0.1
        energy: 0.16
        min_up: 2
        window: [6, 13]
        shift_penalty: 10
      F2:
        p_min: 0.04
        p_max: 0.1
        energy: 0.16
        min_up: 2
        window: [8, 13]
        shift_penalty: 10
      F3:
        p_min: 0.04
        p_max: 0.1
        energy: 0.16
        min_up: 1
        window: [14, 19]
        shift_penalty: 10
      F4:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.16
        min_up: 1
        window: [11, 15]
        shift_penalty: 10
      F5:
        p_min: 0.02
        p_max: 0.05
        energy: 0.16
        min_up: 2
        window: [14, 21]
        shift_penalty: 10
      F6:
        p_min: 0.02
        p_max: 0.05
        energy: 0.16
        min_up: 1
        window: [8, 16]
        shift_penalty: 10
      F7:
        p_min: 0.04
        p_max: 0.1
        energy: 0.16
        min_up: 1
        window: [8, 13]
        shift_penalty: 10
      F8:
        p_min: 0.02
        p_max: 0.05
        energy: 0.16
        min_up: 1
        window: [6, 13]
        shift_penalty: 10
      F9:
        p_min: 0.02
        p_max: 0.05
        energy: 0.16
        min_up: 2
        window: [7, 13]
        shift_penalty: 10
      F10:
        p_min: 0.04
        p_max: 0.1
        energy: 0.16
        min_up: 1
        window: [14, 18]
        shift_penalty: 10
      F11:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.16
        min_up: 1
        window: [10, 18]
        shift_penalty: 10
      F12:
        p_min: 0.02
        p_max: 0.05
        energy: 0.16
        min_up: 1
        window: [16, 24]
        shift_penalty: 10
      F13:
        p_min: 0.04
        p_max: 0.1
        energy: 0.16
        min_up: 2
        window: [11, 15]
        shift_penalty: 10
      F14:
        p_min: 0.02
        p_max: 0.05
        energy: 0.16
        min_up: 1
        window: [6, 15]
        shift_penalty: 10
      F15:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.16
        min_up: 1
        window: [11, 15]
        shift_penalty: 10
      F16:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.16
        min_up: 1
        window: [12, 19]
        shift_penalty: 10
      F17:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.16
        min_up: 2
        window: [12, 20]
        shift_penalty: 10
      F18:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.16
        min_up: 2
        window: [5, 11]
        shift_penalty: 10
      F19:
        p_min: 0.02
        p_max: 0.05
        energy: 0.16
        min_up: 1
        window: [10, 15]
        shift_penalty: 10
      F20:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.16
        min_up: 2
        window: [12, 20]
        shift_penalty: 10
      F21:
        p_min: 0.04
        p_max: 0.1
        energy: 0.16
        min_up: 2
        window: [12, 16]
        shift_penalty: 10
      F22:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.16
        min_up: 2
        window: [15, 21]
        shift_penalty: 10
      F23:
        p_min: 0.02
        p_max: 0.05
        energy: 0.16
        min_up: 2
        window: [11, 19]
        shift_penalty: 10
      F24:
        p_min: 0.04
        p_max: 0.1
        energy: 0.16
        min_up: 2
        window: [6, 13]
        shift_penalty: 10
      F25:
        p_min: 0.04
        p_max: 0.1
        energy: 0.16
        min_up: 2
        window: [13, 19]
        shift_penalty: 10
      F26:
        p_min: 0.02
        p_max: 0.05
        energy: 0.16
        min_up: 2
        window: [7, 16]
        shift_penalty: 10
      F27:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.16
        min_up: 1
        window: [7, 11]
        shift_penalty: 10
      F28:
        p_min: 0.04
        p_max: 0.1
        energy: 0.16
        min_up: 2
        window: [15, 22]
        shift_penalty: 10
      F29:
        p_min: 0.02
        p_max: 0.05
        energy: 0.16
        min_up: 1
        window: [15, 22]
        shift_penalty: 10
      F30:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.16
        min_up: 2
        window: [8, 12]
        shift_penalty: 10
      F31:
        p_min: 0.02
        p_max: 0.05
        energy: 0.16
        min_up: 1
        window: [12, 20]
        shift_penalty: 10
      F32:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.16
        min_up: 2
        window: [15, 20]
        shift_penalty: 10
      F33:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.16
        min_up: 2
        window: [7, 14]
        shift_penalty: 10
      F34:
        p_min: 0.02
        p_max: 0.05
        energy: 0.16
        min_up: 2
        window: [14, 23]
        shift_penalty: 10
      F35:
        p_min: 0.02
        p_max: 0.05
        energy: 0.16
        min_up: 1
        window: [6, 13]
        shift_penalty: 10
      F36:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.16
        min_up: 2
        window: [15, 21]
        shift_penalty: 10
      F37:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.16
        min_up: 2
        window: [12, 16]
        shift_penalty: 10
      F38:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.16
        min_up: 1
        window: [13, 21]
        shift_penalty: 10
      F39:
        p_min: 0.02
        p_max: 0.05
        energy: 0.16
        min_up: 1
        window: [14, 23]
        shift_penalty: 10
      F40:
        p_min: 0.04
        p_max: 0.1
        energy: 0.16
        min_up: 1
        window: [12, 16]
        shift_penalty: 10
      F41:
        p_min: 0.02
        p_max: 0.05
        energy: 0.16
        min_up: 2
        window: [14, 20]
        shift_penalty: 10
      F42:
        p_min: 0.02
        p_max: 0.05
        energy: 0.16
        min_up: 1
        window: [14, 19]
        shift_penalty: 10
      F43:
        p_min: 0.02
        p_max: 0.05
        energy: 0.16
        min_up: 1
        window: [14, 19]
        shift_penalty: 10
      F44:
        p_min: 0.04
        p_max: 0.1
        energy: 0.16
        min_up: 2
        window: [9, 13]
        shift_penalty: 10
      F45:
        p_min: 0.04
        p_max: 0.1
        energy: 0.16
        min_up: 2
        window: [13, 16]
        shift_penalty: 10
      F46:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.16
        min_up: 2
        window: [9, 13]
        shift_penalty: 10
      F47:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.16
        min_up: 2
        window: [8, 14]
        shift_penalty: 10
      F48:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.16
        min_up: 1
        window: [6, 13]
        shift_penalty: 10
      F49:
        p_min: 0.02
        p_max: 0.05
        energy: 0.16
        min_up: 1
        window: [9, 17]
        shift_penalty: 10
  75-loads:
    site.flexible_loads:
      L5: {p_min: 1.8, p_max: 2, energy: 47, min_up: 24}
      F0:
        p_min: 0.01778
        p_max: 0.04444
        energy: 0.10667
        min_up: 2
        window: [11, 19]
        shift_penalty: 10
      F1:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.10667
        min_up: 2
        window: [6, 13]
        shift_penalty: 10
      F2:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.10667
        min_up: 2
        window: [8, 13]
        shift_penalty: 10
      F3:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.10667
        min_up: 1
        window: [14, 19]
        shift_penalty: 10
      F4:
        p_min: 0.01778
        p_max: 0.04444
        energy: 0.10667
        min_up: 1
        window: [11, 15]
        shift_penalty: 10
      F5:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.10667
        min_up: 2
        window: [14, 21]
        shift_penalty: 10
      F6:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.10667
        min_up: 1
        window: [8, 16]
        shift_penalty: 10
      F7:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.10667
        min_up: 1
        window: [8, 13]
        shift_penalty: 10
      F8:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.10667
        min_up: 1
        window: [6, 13]
        shift_penalty: 10
      F9:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.10667
        min_up: 2
        window: [7, 13]
        shift_penalty: 10
      F10:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.10667
        min_up: 1
        window: [14, 18]
        shift_penalty: 10
      F11:
        p_min: 0.01778
        p_max: 0.04444
        energy: 0.10667
        min_up: 1
        window: [10, 18]
        shift_penalty: 10
      F12:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.10667
        min_up: 1
        window: [16, 24]
        shift_penalty: 10
      F13:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.10667
        min_up: 2
        window: [11, 15]
        shift_penalty: 10
      F14:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.10667
        min_up: 1
        window: [6, 15]
        shift_penalty: 10
      F15:
        p_min: 0.01778
        p_max: 0.04444
        energy: 0.10667
        min_up: 1
        window: [11, 15]
        shift_penalty: 10
      F16:
        p_min: 0.01778
        p_max: 0.04444
        energy: 0.10667
        min_up: 1
        window: [12, 19]
        shift_penalty: 10
      F17:
        p_min: 0.01778
        p_max: 0.04444
        energy: 0.10667
        min_up: 2
        window: [12, 20]
        shift_penalty: 10
      F18:
        p_min: 0.01778
        p_max: 0.04444
        energy: 0.10667
        min_up: 2
        window: [5, 11]
        shift_penalty: 10
      F19:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.10667
        min_up: 1
        window: [10, 15]
        shift_penalty: 10
      F20:
        p_min: 0.01778
        p_max: 0.04444
        energy: 0.10667
        min_up: 2
        window: [12, 20]
        shift_penalty: 10
      F21:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.10667
        min_up: 2
        window: [12, 16]
        shift_penalty: 10
      F22:
        p_min: 0.01778
        p_max: 0.04444
        energy: 0.10667
        min_up: 2
        window: [15, 21]
        shift_penalty: 10
      F23:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.10667
        min_up: 2
        window: [11, 19]
        shift_penalty: 10
      F24:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.10667
        min_up: 2
        window: [6, 13]
        shift_penalty: 10
      F25:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.10667
        min_up: 2
        window: [13, 19]
        shift_penalty: 10
      F26:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.10667
        min_up: 2
        window: [7, 16]
        shift_penalty: 10
      F27:
        p_min: 0.01778
        p_max: 0.04444
        energy: 0.10667
        min_up: 1
        window: [7, 11]
        shift_penalty: 10
      F28:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.10667
        min_up: 2
        window: [15, 22]
        shift_penalty: 10
      F29:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.10667
        min_up: 1
        window: [15, 22]
        shift_penalty: 10
      F30:
        p_min: 0.01778
        p_max: 0.04444
        energy: 0.10667
        min_up: 2
        window: [8, 12]
        shift_penalty: 10
      F31:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.10667
        min_up: 1
        window: [12, 20]
        shift_penalty: 10
      F32:
        p_min: 0.01778
        p_max: 0.04444
        energy: 0.10667
        min_up: 2
        window: [15, 20]
        shift_penalty: 10
      F33:
        p_min: 0.01778
        p_max: 0.04444
        energy: 0.10667
        min_up: 2
        window: [7, 14]
        shift_penalty: 10
      F34:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.10667
        min_up: 2
        window: [14, 23]
        shift_penalty: 10
      F35:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.10667
        min_up: 1
        window: [6, 13]
        shift_penalty: 10
      F36:
        p_min: 0.01778
        p_max: 0.04444
        energy: 0.10667
        min_up: 2
        window: [15, 21]
        shift_penalty: 10
      F37:
        p_min: 0.01778
        p_max: 0.04444
        energy: 0.10667
        min_up: 2
        window: [12, 16]
        shift_penalty: 10
      F38:
        p_min: 0.01778
        p_max: 0.04444
        energy: 0.10667
        min_up: 1
        window: [13, 21]
        shift_penalty: 10
      F39:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.10667
        min_up: 1
        window: [14, 23]
        shift_penalty: 10
      F40:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.10667
        min_up: 1
        window: [12, 16]
        shift_penalty: 10
      F41:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.10667
        min_up: 2
        window: [14, 20]
        shift_penalty: 10
      F42:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.10667
        min_up: 1
        window: [14, 19]
        shift_penalty: 10
      F43:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.10667
        min_up: 1
        window: [14, 19]
        shift_penalty: 10
      F44:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.10667
        min_up: 2
        window: [9, 13]
        shift_penalty: 10
      F45:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.10667
        min_up: 2
        window: [13, 16]
        shift_penalty: 10
      F46:
        p_min: 0.01778
        p_max: 0.04444
        energy: 0.10667
        min_up: 2
        window: [9, 13]
        shift_penalty: 10
      F47:
        p_min: 0.01778
        p_max: 0.04444
        energy: 0.10667
        min_up: 2
        window: [8, 14]
        shift_penalty: 10
      F48:
        p_min: 0.01778
        p_max: 0.04444
        energy: 0.10667
        min_up: 1
        window: [6, 13]
        shift_penalty: 10
      F49:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.10667
        min_up: 1
        window: [9, 17]
        shift_penalty: 10
      F50:
        p_min: 0.01778
        p_max: 0.04444
        energy: 0.10667
        min_up: 1
        window: [12, 18]
        shift_penalty: 10
      F51:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.10667
        min_up: 1
        window: [15, 23]
        shift_penalty: 10
      F52:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.10667
        min_up: 1
        window: [14, 18]
        shift_penalty: 10
      F53:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.10667
        min_up: 2
        window: [11, 16]
        shift_penalty: 10
      F54:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.10667
        min_up: 1
        window: [16, 22]
        shift_penalty: 10
      F55:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.10667
        min_up: 1
        window: [8, 11]
        shift_penalty: 10
      F56:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.10667
        min_up: 2
        window: [8, 16]
        shift_penalty: 10
      F57:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.10667
        min_up: 2
        window: [13, 16]
        shift_penalty: 10
      F58:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.10667
        min_up: 1
        window: [9, 14]
        shift_penalty: 10
      F59:
        p_min: 0.01778
        p_max: 0.04444
        energy: 0.10667
        min_up: 2
        window: [12, 18]
        shift_penalty: 10
      F60:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.10667
        min_up: 1
        window: [12, 19]
        shift_penalty: 10
      F61:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.10667
        min_up: 2
        window: [13, 19]
        shift_penalty: 10
      F62:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.10667
        min_up: 2
        window: [10, 14]
        shift_penalty: 10
      F63:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.10667
        min_up: 1
        window: [6, 10]
        shift_penalty: 10
      F64:
        p_min: 0.01778
        p_max: 0.04444
        energy: 0.10667
        min_up: 1
        window: [8, 13]
        shift_penalty: 10
      F65:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.10667
        min_up: 2
        window: [8, 15]
        shift_penalty: 10
      F66:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.10667
        min_up: 2
        window: [16, 22]
        shift_penalty: 10
      F67:
        p_min: 0.02667
        p_max: 0.06667
        energy: 0.10667
        min_up: 2
        window: [14, 20]
        shift_penalty: 10
      F68:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.10667
        min_up: 1
        window: [12, 21]
        shift_penalty: 10
      F69:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.10667
        min_up: 1
        window: [13, 20]
        shift_penalty: 10
      F70:
        p_min: 0.01778
        p_max: 0.04444
        energy: 0.10667
        min_up: 1
        window: [5, 11]
        shift_penalty: 10
      F71:
        p_min: 0.01778
        p_max: 0.04444
        energy: 0.10667
        min_up: 1
        window: [7, 11]
        shift_penalty: 10
      F72:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.10667
        min_up: 1
        window: [11, 19]
        shift_penalty: 10
      F73:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.10667
        min_up: 2
        window: [8, 16]
        shift_penalty: 10
      F74:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.10667
        min_up: 2
        window: [11, 16]
        shift_penalty: 10
  100-loads:
    site.flexible_loads:
      L5: {p_min: 1.8, p_max: 2, energy: 47, min_up: 24}
      F0:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.08
        min_up: 2
        window: [11, 19]
        shift_penalty: 10
      F1:
        p_min: 0.02
        p_max: 0.05
        energy: 0.08
        min_up: 2
        window: [6, 13]
        shift_penalty: 10
      F2:
        p_min: 0.02
        p_max: 0.05
        energy: 0.08
        min_up: 2
        window: [8, 13]
        shift_penalty: 10
      F3:
        p_min: 0.02
        p_max: 0.05
        energy: 0.08
        min_up: 1
        window: [14, 19]
        shift_penalty: 10
      F4:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.08
        min_up: 1
        window: [11, 15]
        shift_penalty: 10
      F5:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 2
        window: [14, 21]
        shift_penalty: 10
      F6:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 1
        window: [8, 16]
        shift_penalty: 10
      F7:
        p_min: 0.02
        p_max: 0.05
        energy: 0.08
        min_up: 1
        window: [8, 13]
        shift_penalty: 10
      F8:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 1
        window: [6, 13]
        shift_penalty: 10
      F9:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 2
        window: [7, 13]
        shift_penalty: 10
      F10:
        p_min: 0.02
        p_max: 0.05
        energy: 0.08
        min_up: 1
        window: [14, 18]
        shift_penalty: 10
      F11:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.08
        min_up: 1
        window: [10, 18]
        shift_penalty: 10
      F12:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 1
        window: [16, 24]
        shift_penalty: 10
      F13:
        p_min: 0.02
        p_max: 0.05
        energy: 0.08
        min_up: 2
        window: [11, 15]
        shift_penalty: 10
      F14:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 1
        window: [6, 15]
        shift_penalty: 10
      F15:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.08
        min_up: 1
        window: [11, 15]
        shift_penalty: 10
      F16:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.08
        min_up: 1
        window: [12, 19]
        shift_penalty: 10
      F17:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.08
        min_up: 2
        window: [12, 20]
        shift_penalty: 10
      F18:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.08
        min_up: 2
        window: [5, 11]
        shift_penalty: 10
      F19:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 1
        window: [10, 15]
        shift_penalty: 10
      F20:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.08
        min_up: 2
        window: [12, 20]
        shift_penalty: 10
      F21:
        p_min: 0.02
        p_max: 0.05
        energy: 0.08
        min_up: 2
        window: [12, 16]
        shift_penalty: 10
      F22:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.08
        min_up: 2
        window: [15, 21]
        shift_penalty: 10
      F23:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 2
        window: [11, 19]
        shift_penalty: 10
      F24:
        p_min: 0.02
        p_max: 0.05
        energy: 0.08
        min_up: 2
        window: [6, 13]
        shift_penalty: 10
      F25:
        p_min: 0.02
        p_max: 0.05
        energy: 0.08
        min_up: 2
        window: [13, 19]
        shift_penalty: 10
      F26:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 2
        window: [7, 16]
        shift_penalty: 10
      F27:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.08
        min_up: 1
        window: [7, 11]
        shift_penalty: 10
      F28:
        p_min: 0.02
        p_max: 0.05
        energy: 0.08
        min_up: 2
        window: [15, 22]
        shift_penalty: 10
      F29:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 1
        window: [15, 22]
        shift_penalty: 10
      F30:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.08
        min_up: 2
        window: [8, 12]
        shift_penalty: 10
      F31:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 1
        window: [12, 20]
        shift_penalty: 10
      F32:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.08
        min_up: 2
        window: [15, 20]
        shift_penalty: 10
      F33:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.08
        min_up: 2
        window: [7, 14]
        shift_penalty: 10
      F34:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 2
        window: [14, 23]
        shift_penalty: 10
      F35:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 1
        window: [6, 13]
        shift_penalty: 10
      F36:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.08
        min_up: 2
        window: [15, 21]
        shift_penalty: 10
      F37:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.08
        min_up: 2
        window: [12, 16]
        shift_penalty: 10
      F38:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.08
        min_up: 1
        window: [13, 21]
        shift_penalty: 10
      F39:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 1
        window: [14, 23]
        shift_penalty: 10
      F40:
        p_min: 0.02
        p_max: 0.05
        energy: 0.08
        min_up: 1
        window: [12, 16]
        shift_penalty: 10
      F41:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 2
        window: [14, 20]
        shift_penalty: 10
      F42:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 1
        window: [14, 19]
        shift_penalty: 10
      F43:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 1
        window: [14, 19]
        shift_penalty: 10
      F44:
        p_min: 0.02
        p_max: 0.05
        energy: 0.08
        min_up: 2
        window: [9, 13]
        shift_penalty: 10
      F45:
        p_min: 0.02
        p_max: 0.05
        energy: 0.08
        min_up: 2
        window: [13, 16]
        shift_penalty: 10
      F46:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.08
        min_up: 2
        window: [9, 13]
        shift_penalty: 10
      F47:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.08
        min_up: 2
        window: [8, 14]
        shift_penalty: 10
      F48:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.08
        min_up: 1
        window: [6, 13]
        shift_penalty: 10
      F49:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 1
        window: [9, 17]
        shift_penalty: 10
      F50:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.08
        min_up: 1
        window: [12, 18]
        shift_penalty: 10
      F51:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 1
        window: [15, 23]
        shift_penalty: 10
      F52:
        p_min: 0.02
        p_max: 0.05
        energy: 0.08
        min_up: 1
        window: [14, 18]
        shift_penalty: 10
      F53:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 2
        window: [11, 16]
        shift_penalty: 10
      F54:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 1
        window: [16, 22]
        shift_penalty: 10
      F55:
        p_min: 0.02
        p_max: 0.05
        energy: 0.08
        min_up: 1
        window: [8, 11]
        shift_penalty: 10
      F56:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 2
        window: [8, 16]
        shift_penalty: 10
      F57:
        p_min: 0.02
        p_max: 0.05
        energy: 0.08
        min_up: 2
        window: [13, 16]
        shift_penalty: 10
      F58:
        p_min: 0.02
        p_max: 0.05
        energy: 0.08
        min_up: 1
        window: [9, 14]
        shift_penalty: 10
      F59:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.08
        min_up: 2
        window: [12, 18]
        shift_penalty: 10
      F60:
        p_min: 0.02
        p_max: 0.05
        energy: 0.08
        min_up: 1
        window: [12, 19]
        shift_penalty: 10
      F61:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 2
        window: [13, 19]
        shift_penalty: 10
      F62:
        p_min: 0.02
        p_max: 0.05
        energy: 0.08
        min_up: 2
        window: [10, 14]
        shift_penalty: 10
      F63:
        p_min: 0.02
        p_max: 0.05
        energy: 0.08
        min_up: 1
        window: [6, 10]
        shift_penalty: 10
      F64:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.08
        min_up: 1
        window: [8, 13]
        shift_penalty: 10
      F65:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 2
        window: [8, 15]
        shift_penalty: 10
      F66:
        p_min: 0.02
        p_max: 0.05
        energy: 0.08
        min_up: 2
        window: [16, 22]
        shift_penalty: 10
      F67:
        p_min: 0.02
        p_max: 0.05
        energy: 0.08
        min_up: 2
        window: [14, 20]
        shift_penalty: 10
      F68:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 1
        window: [12, 21]
        shift_penalty: 10
      F69:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 1
        window: [13, 20]
        shift_penalty: 10
      F70:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.08
        min_up: 1
        window: [5, 11]
        shift_penalty: 10
      F71:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.08
        min_up: 1
        window: [7, 11]
        shift_penalty: 10
      F72:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 1
        window: [11, 19]
        shift_penalty: 10
      F73:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 2
        window: [8, 16]
        shift_penalty: 10
      F74:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 2
        window: [11, 16]
        shift_penalty: 10
      F75:
        p_min: 0.02
        p_max: 0.05
        energy: 0.08
        min_up: 1
        window: [16, 21]
        shift_penalty: 10
      F76:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 2
        window: [8, 17]
        shift_penalty: 10
      F77:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 2
        window: [6, 14]
        shift_penalty: 10
      F78:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 2
        window: [7, 13]
        shift_penalty: 10
      F79:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 1
        window: [7, 16]
        shift_penalty: 10
      F80:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.08
        min_up: 2
        window: [9, 17]
        shift_penalty: 10
      F81:
        p_min: 0.02
        p_max: 0.05
        energy: 0.08
        min_up: 2
        window: [12, 18]
        shift_penalty: 10
      F82:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.08
        min_up: 2
        window: [11, 16]
        shift_penalty: 10
      F83:
        p_min: 0.02
        p_max: 0.05
        energy: 0.08
        min_up: 2
        window: [9, 16]
        shift_penalty: 10
      F84:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 1
        window: [7, 16]
        shift_penalty: 10
      F85:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 2
        window: [14, 20]
        shift_penalty: 10
      F86:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 2
        window: [12, 18]
        shift_penalty: 10
      F87:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.08
        min_up: 2
        window: [9, 15]
        shift_penalty: 10
      F88:
        p_min: 0.02
        p_max: 0.05
        energy: 0.08
        min_up: 1
        window: [5, 10]
        shift_penalty: 10
      F89:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.08
        min_up: 2
        window: [16, 21]
        shift_penalty: 10
      F90:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.08
        min_up: 2
        window: [13, 19]
        shift_penalty: 10
      F91:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 1
        window: [7, 16]
        shift_penalty: 10
      F92:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.08
        min_up: 2
        window: [5, 10]
        shift_penalty: 10
      F93:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.08
        min_up: 1
        window: [16, 21]
        shift_penalty: 10
      F94:
        p_min: 0.02
        p_max: 0.05
        energy: 0.08
        min_up: 1
        window: [15, 21]
        shift_penalty: 10
      F95:
        p_min: 0.02
        p_max: 0.05
        energy: 0.08
        min_up: 2
        window: [14, 20]
        shift_penalty: 10
      F96:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.08
        min_up: 2
        window: [9, 16]
        shift_penalty: 10
      F97:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.08
        min_up: 1
        window: [5, 11]
        shift_penalty: 10
      F98:
        p_min: 0.01333
        p_max: 0.03333
        energy: 0.08
        min_up: 2
        window: [9, 15]
        shift_penalty: 10
      F99:
        p_min: 0.01
        p_max: 0.025
        energy: 0.08
        min_up: 1
        window: [6, 12]
        shift_penalty: 10
