"""Sound as samples: devices, mixing and recording."""
