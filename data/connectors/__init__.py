"""What joins a live floor to other systems: the outbox, webhooks, alerts, a mailbox and Asterisk."""
