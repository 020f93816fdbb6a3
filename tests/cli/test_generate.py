"""`osched generate`."""

import json

import pytest

import osched


@pytest.mark.parametrize(
    ("shop", "problem"),
    [
        ("openshop", "open shop"),
        ("jobshop", "job shop"),
        ("flowshop", "flow shop"),
        ("flexible", "flexible job shop"),
        ("sadeh", "job shop with releases and deadlines"),
    ],
)
def test_a_generated_shop_is_of_its_kind_and_goes_by_its_seed(shop, problem, run):
    flags = ["generate", shop, "--jobs", 4, "--machines", 3, "--seed"]
    assert run(*flags, 1).out == run(*flags, 1).out != run(*flags, 2).out
    run(*flags, 1, "--output", "shop.json")
    assert osched.read("shop.json").to_dict() == json.loads(run(*flags, 1).out)
    said = run("solve", "shop.json").err
    assert said.startswith(f"shop.json: {problem}, 4 \N{MULTIPLICATION SIGN} 3")


def test_generated_shops_stay_as_they_are(run, tmp_path):
    run("generate", "jobshop", "--jobs", 2, "--machines", 2, "--output", "shop.txt")
    assert (tmp_path / "shop.txt").read_text() == "2 2\n1 84 0 76\n1 42 0 26\n"
    run("generate", "tai_4x4_1", "--output", "tai.txt")
    assert osched.read("tai.txt", "openshop").to_dict() == osched.read("tai_4x4_1").to_dict()
