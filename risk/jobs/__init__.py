"""Long work. Each module has `run(job)`, which ends by calling `services.job_queue.finish`."""
