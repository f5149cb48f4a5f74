"""Traffic to replay: from a table, an Asterisk `queue_log` or a stored floor."""
