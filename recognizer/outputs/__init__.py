"""The senders: each takes events to one kind of receiver."""
