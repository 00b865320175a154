# Case 1 of Khodaei's islanding paper.
site: ../../config/sites/khodaei.yaml
method: {name: islanding, duration: 1h, foresight: true, storage_mode: locked}
solver: {gap: 1e-6}
