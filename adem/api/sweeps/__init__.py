"""Many runs into one Dataset."""
