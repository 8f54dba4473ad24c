import numpy as np

from scoring import METHODS, Settings, default_scales, score, storage


def scores():
    settings = Settings(scales=default_scales(5))
    return score([5, 2, "3?"], [1, "1 in 200", 2], [2, 3, None], row=[0, 0, 1], settings=settings, methods=METHODS)


def test_packed_scores_come_back_the_same():
    row_ids, back = storage.unpack(storage.pack(np.array([7, 3]), scores()))

    assert (row_ids.tolist(), back.rows(), back.team.scales) == ([7, 3], scores().rows(), default_scales(5))


def test_a_blanked_row_reads_as_unrated_and_the_original_is_untouched():
    original = scores()

    blanked = storage.blanked(original, np.array([True, False]))

    kept = original.rows()[1]
    assert kept["scores"]["exposure"]["rank"] == 2
    kept["scores"]["exposure"]["rank"] = 1
    assert blanked.rows() == [score([None], [None], [None], methods=METHODS).rows()[0], kept]
    assert original.rows() == scores().rows()


def test_ids_and_ranks_of_any_size_come_back_in_their_own_type():
    many = score(*np.random.default_rng(1).integers(1, 11, (3, 300)).tolist(), methods=METHODS)
    ids = np.arange(300) * 2**50

    row_ids, back = storage.unpack(storage.pack(ids, many))

    assert (row_ids.tolist(), row_ids.dtype, back.rows()) == (ids.tolist(), ids.dtype, many.rows())
    assert back["tifn"].ranks.dtype == many["tifn"].ranks.dtype
