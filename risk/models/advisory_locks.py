"""The keys of PostgreSQL's advisory locks, in one place, since two uses of one key would wait for each other."""

from enum import IntEnum, unique


@unique
class AdvisoryLock(IntEnum):
    # Release 1.0.0 takes this one too.
    MIGRATING = 0x4B495445
    SWEEPING = 0x4B495446
    INDEXING = 0x4B495447
