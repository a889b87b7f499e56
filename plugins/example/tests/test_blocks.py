from wsrp_framework.testing import check_operator


def test_blocks_keeps_the_contract():
    check_operator("crossover", "blocks", options={"count": 3})
