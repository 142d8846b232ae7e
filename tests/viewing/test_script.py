import ast
from collections import Counter
from xml.etree import ElementTree

from fepost.plugins.paraview_plugin import plugin_xml
from fepost.viewing.script import view_script


def test_view_py_stands_alone_and_suits_paraview_s_older_python():
    tree = ast.parse(view_script(), feature_version=(3, 9))
    imported = {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    assert not any(module.startswith("fepost") for module in imported)


def test_no_two_of_its_modules_define_the_same_name():
    body = ast.parse(view_script()).body
    names = [node.name for node in body if isinstance(node, ast.FunctionDef | ast.ClassDef)]
    targets = [target for node in body if isinstance(node, ast.Assign) for target in node.targets]
    names += [node.id for target in targets for node in ast.walk(target) if isinstance(node, ast.Name)]
    assert [name for name, count in Counter(names).items() if count > 1] == []


def test_the_interpreter_s_path_stays_text_in_the_plugin(monkeypatch):
    path = 'C:\\new "Brücke" & <co>\\it\'s\\python.exe'
    monkeypatch.setattr("sys.executable", path)
    script = ElementTree.fromstring(plugin_xml()).find(".//*[@name='Script']").get("default_values")
    assert path in [node.value for node in ast.walk(ast.parse(script)) if isinstance(node, ast.Constant)]
