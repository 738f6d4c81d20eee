"""The job behind `qanat:actions`."""
