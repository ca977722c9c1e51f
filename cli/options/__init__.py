"""Arguments that several verbs take, and their completion in shells."""
