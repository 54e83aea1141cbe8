"""Working groups: their members, roles and invitations."""
