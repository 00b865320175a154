# A made-up hospital on a summer day of quarter hours, with the made-up series of the example.
site:
  currency: EUR
  time: {start: 2026-06-03 00:00, periods: 96, step: 15min, timezone: Europe/Berlin}
  grid:
    import_limit: 2000
    export_limit: 500
    price: {file: ../../mgflow/example/series.csv, column: price}
    export_price: {file: ../../mgflow/example/series.csv, column: price, offset: -0.04}
  generators:
    chp:
      p_min: 200
      p_max: 600
      marginal_cost: [{up_to: 450, cost: 0.17}, {up_to: 600, cost: 0.2}]
      no_load_cost: 12
      start_cost: 30
      min_up: 3h
      min_down: 2h
      ramp_up: 400
      ramp_down: 400
      initial: {running: false}
    diesel: {p_min: 120, p_max: 400, marginal_cost: 0.42, start_cost: 10, emergency_start: 0, energy_limit: 4000,
             initial: {running: false}}
  renewables:
    roof: {output: {file: ../../mgflow/example/series.csv, column: solar, scale: 2}}
  storage:
    battery: {capacity: 2000, min_energy: 200, initial_energy: 1600, charge_max: 600, discharge_max: 600,
              charge_efficiency: 0.95, discharge_efficiency: 0.95, wear_cost: 0.01}
  loads:
    wards: {demand: {file: ../../mgflow/example/series.csv, column: wards, scale: 1.6}, priority: 2}
    offices: {demand: {file: ../../mgflow/example/series.csv, column: offices, scale: 1.6}, priority: 1}
  flexible_loads:
    laundry: {p_min: 40, p_max: 100, energy: 300, window: [8, 18], min_up: 2h, priority: 1}
method: {name: islanding, duration: 4h}
