"""The call table against Khronos's gl.xml: no way to draw or to define a texture goes unnoticed."""

import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

from lutrace.formats.gl.calls import ALL_FUNCTIONS

REGISTRY = Path("/usr/share/khronos-api/gl.xml")
CONCERNED = re.compile(
    r"Draw|Rect|EvalMesh|Bitmap|Dispatch|Cover|CallList|CallCommand|Pixels|ColorTable|ColorSubTable"
    r"|Tex(ture)?(Sub)?Image|Tex(ture)?Storage|Mipmap|TextureView|CopyImage|ImageTarget|ClearTex"
)
LEFT_ALONE = {
    "sets state, and neither draws nor defines an image": r"DrawBuffer|Coverage(?!NV$)|SampleCov|CoverDepth|WindowRect",
    "is for multisample images, which come from no pixels and cannot be indexed": r"Multisample",
    "is for compressed images, which the driver refuses for an indexed one": r"Compressed\w*SubImage|Getn?Compressed",
    "leaves texels undefined, which an expansion may then stand for": r"^glInvalidateTex",
    "is defined for no indexed format": r"CopyImageSubData|TextureView|ClearTex|GetTextureSubImage",
    "gives a new texture sparse or imported storage": r"StorageMem|StorageSparse|EGLImageTargetTextureStorage",
    "is for 4D textures, which have no palette target here": r"4DSGIS",
    "takes fixed-point numbers, which only OpenGL ES programs use": r"xv?OES$",
    "is NVIDIA's, for programs built on shaders, paths or Vulkan": (
        r"Bindless|DrawCommands|CallCommandList|MeshTasks|Cover(Fill|Stroke)Path|DrawTextureNV|DrawVkImage"
    ),
}
SCALARS = {
    "GLfloat": "float",
    "GLclampf": "float",
    "GLdouble": "double",
    "GLshort": "int16_t",
    "GLboolean": "uint8_t",
    "GLintptr": "intptr_t",
    "GLsizeiptr": "intptr_t",
    "GLintptrARB": "intptr_t",
    "GLsizeiptrARB": "intptr_t",
    "GLeglImageOES": "void *",
}


@pytest.fixture(scope="module")
def registry():
    if not REGISTRY.exists():
        pytest.skip("khronos-api is not installed")
    return ElementTree.parse(REGISTRY).getroot()


@pytest.fixture(scope="module")
def concerned(registry):
    """Of desktop GL."""
    parts = [feature for feature in registry.findall("feature") if feature.get("api") == "gl"]
    for extension in registry.find("extensions"):
        if "gl" in extension.get("supported").split("|"):
            parts += [part for part in extension.findall("require") if part.get("api") in (None, "gl")]
    names = {command.get("name") for part in parts for command in part.iter("command")}
    return sorted(filter(CONCERNED.search, names))


def test_each_such_function_is_handled_or_has_a_reason(concerned):
    unhandled = [name for name in concerned if name not in ALL_FUNCTIONS]
    assert [name for name in unhandled if not any(re.search(each, name) for each in LEFT_ALONE.values())] == []
    assert len(concerned) - len(unhandled) > 150


@pytest.mark.parametrize("reason", LEFT_ALONE)
def test_each_reason_is_for_unhandled_functions_only(concerned, reason):
    covered = [name for name in concerned if re.search(LEFT_ALONE[reason], name)]
    assert covered
    assert not set(covered) & set(ALL_FUNCTIONS)


def test_each_function_has_the_registrys_parameters(registry):
    def c_type(param):
        return "void *" if "*" in "".join(param.itertext()) else SCALARS.get(param.findtext("ptype"), "int32_t")

    declared = {
        each.findtext("proto/name"): list(map(c_type, each.findall("param"))) for each in registry.find("commands")
    }
    ours = {
        name: [param.c_type.replace("uint32", "int32") for param in each.params] for name, each in ALL_FUNCTIONS.items()
    }
    assert {name: types for name, types in ours.items() if declared.get(name) != types} == {}
