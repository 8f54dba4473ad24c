"""Long work. Each module has `run(job)`, which ends by calling `job_queue.finish`."""
