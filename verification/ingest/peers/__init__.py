"""Other ship-years: the user's file of peers, and EU MRV."""
