"""What may happen to a site: outages, forecast errors and failures, drawn before any model is built."""
