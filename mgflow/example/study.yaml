# yaml-language-server: $schema=study.schema.json
#
# A small hospital whose wards must ride through a grid outage that begins at any hour.
# The site is made up, and so is the week of data in series.csv.
#
#   mgflow check study.yaml                 find mistakes
#   mgflow inputs study.yaml                see the series as they were read
#   mgflow solve study.yaml --out result    schedule the day

title: Example hospital (made-up data)

site:
  power_unit: kW                  # so energy is in kWh, and prices are per kWh
  currency: EUR
  time: {start: 2026-06-01 00:00, periods: 24, step: 1h, timezone: Europe/Berlin}

  grid:                           # leave this out for a site that is off-grid
    import_limit: 1000
    # A series is a number, a list with a value for each period, a tariff, or a column of a CSV or xlsx file.
    # Rows are matched by their time stamps. Add `unit: EUR/MWh` or the like if the file's unit differs.
    price: {file: series.csv, column: price}
    export_limit: 200
    export_price: 0.05

  generators:
    gas_engine:
      p_min: 120                  # when on, it gives between p_min and p_max
      p_max: 350
      marginal_cost: 0.21
      no_load_cost: 9             # for each hour on
      start_cost: 25
      min_up: 3h
      min_down: 2h
      ramp_up: 300                # kW per hour
      ramp_down: 300
      initial: {running: true}    # how it stood before the start
    diesel:
      p_min: 50
      p_max: 160
      marginal_cost: 0.45
      emergency_start: 1min       # without this key, a unit that is off cannot help in an outage
      energy_limit: 900           # the fuel in its tank, as kWh of output
      initial: {running: false}

  renewables:
    solar_roof:
      output: {file: series.csv, column: solar}

  storage:
    battery:
      capacity: 800
      min_energy: 80
      initial_energy: 600         # it ends the day with at least as much
      charge_max: 300
      discharge_max: 400
      charge_efficiency: 0.95
      discharge_efficiency: 0.95
      wear_cost: 0.01             # for each kWh in or out

  loads:                          # a higher priority is more critical
    wards:
      demand: {file: series.csv, column: wards}
      priority: 2
    offices:
      demand: {file: series.csv, column: offices}
      priority: 1

  flexible_loads:                 # these need their energy at some time within a window
    laundry:
      energy: 240
      p_min: 30
      p_max: 80
      window: ["07:00", "17:00"]
      repeat: daily
      priority: 1

method:
  name: islanding                 # or economic, chance, stochastic, survivability
  duration: 4h                    # of each outage
  min_priority: 2                 # loads below this may be dropped during an outage

# To compare outage lengths, remove the # below, then: mgflow run study.yaml --out results
# sweep: {method.duration: [1h, 2h, 4h, 6h]}
