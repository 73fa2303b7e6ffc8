"""Commands that analyse one ship: routes and onboard logs."""
