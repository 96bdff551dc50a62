import json

import pandas as pd

from borsa_rules import Pack
from tests.checker.rows import ORDER, SHARE
from tests.checker.shipped import PACK, SHIPPED
from tests.checker.small_pack import small_pack


def test_the_id_follows_the_content_alone(pack):
    data = small_pack()
    assert Pack(json.loads(json.dumps(data, indent=3, sort_keys=True)) | {"id": "stale"}).id == pack.id
    edited = [
        data | {"newest": "2022-01-03"},
        data | {"rules": data["rules"][:-1]},
        data | {"rules": data["rules"][::-1]},
    ]
    assert len({pack.id, *(Pack(other).id for other in edited)}) == 4


def test_a_published_pack_states_its_id():
    assert SHIPPED["id"] == PACK.id


def test_every_result_gives_it(pack):
    fields = {name: value for name, value in SHARE.items() if name != "date"}
    results = [
        pack.check(ORDER),
        pack.check({"price": "x"}),
        pack.instrument(SHARE["date"], **fields).check_order(10, 1),
    ]
    assert {result["pack"] for result in results} == {pack.id}
    assert pack.check_frame(pd.DataFrame([ORDER])).attrs["pack"] == pack.id
