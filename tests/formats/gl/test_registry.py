"""The call table against Khronos's gl.xml: no function can see or change what the emulation hides, unnoticed."""

import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

from lutrace.formats.gl import names
from lutrace.formats.gl.calls import ALL_FUNCTIONS, FUNCTIONS
from lutrace.formats.gl.unrelated import STEMS

REGISTRY = Path("/usr/share/khronos-api/gl.xml")
UNRELATED = re.compile(f"gl({'|'.join(STEMS)})")
# By their names: those that draw, that reach texels, or that do what the imaging subset does.
CONCERNED = re.compile(
    r"Draw|Rect|EvalMesh|Bitmap|Dispatch|Cover|CallList|CallCommand|Pixels|ColorTable|ColorSubTable"
    r"|Convolution|Separable|Histogram|Minmax|^glMatrix|Pixel(Store|Transfer|Map)|ClientAttrib|List|Enabled|able(i|Ind)"
    r"|Tex(?!Coord|Env|Gen)|Image|Mipmap|^glGet(Boolean|Integer|Float|Double|Fixed|String|Unsigned)|Bind(Buffer|Frame)"
)
# By their parameters: those that name a texture, a list or a unit, or that take any state's name.
CONCERNED_CLASSES, CONCERNED_GROUPS = {"texture", "display list"}, {"Texture", "List", "TextureTarget", "GetPName"}
LEFT_TO_THE_DEFAULT = {
    "reads or changes only bindings, parameters or modes, which the interposer then leaves in place and reads anew": (
        r"Tex(ture)?Parameter|TexLevelParameterx|^glGet(Boolean|Integer|Float|Double|Fixed|Unsigned)|ClientAttribDefault"
        r"|Pixel(Store|Transfer|Map)x|BindBuffers?(Base|Range|Offset)|Enabled|able(i|Ind)|FilterFunc|(Detail|Sharpen)Tex"
        r"|TextureColorMask|MultiTex(Env|Gen)|PixelTexGen|TexBump|Texture(Light|Material|Normal|Range|Barrier)|ApplyTexture"
        r"|TexUnitParameter|TextureUnitParameter|PassTexCoord|SampleMap|CreateTextures|ImageTransform|Internalformat"
    ),
    "sets state, and neither draws nor reaches texels": r"DrawBuffer|Coverage(?!NV$)|CoverDepth|WindowRect|MatrixIndex",
    "is for images that come from no pixels, and that no unit's table applies to": (
        r"Multisample|Tex(ture)?(Buffer|Renderbuffer)"
    ),
    "leaves texels undefined, which an expansion may then stand for": r"^glInvalidateTex",
    "gives a new texture sparse, imported or shared storage, which is immutable, so each draw reads it anew": (
        r"StorageMem|StorageSparse|EGLImageTargetTextureStorage|PageCommitment|AttachMemory|Semaphore"
    ),
    "is for 4D textures, which have no palette target here": r"4DSGIS",
    "takes fixed-point numbers, which only OpenGL ES programs use": r"xv?OES$",
    "is one vendor's, for programs built on shaders, paths, video or Vulkan": (
        r"Bindless|DrawCommands|CommandList|ListDraw|MeshTasks|Cover(Fill|Stroke)Path|DrawTextureNV|DrawVkImage|Handle"
        r"|VDPAU|Video|PresentFrame|ShadingRate|Multicast|NVX$|SUNX$|INTEL$|Matrix(Load|Mult)\w*3x|Multiview|TransformFeedback"
    ),
    "sets the priority of a list, which the first segment of a cut one has the name of": r"ListParameter",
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
def desktop(registry):
    """The functions of desktop GL, by name."""
    parts = [feature for feature in registry.findall("feature") if feature.get("api") == "gl"]
    for extension in registry.find("extensions"):
        if "gl" in extension.get("supported").split("|"):
            parts += [part for part in extension.findall("require") if part.get("api") in (None, "gl")]
    names = {command.get("name") for part in parts for command in part.iter("command")}
    return {name: each for each in registry.find("commands") if (name := each.findtext("proto/name")) in names}


def names_hidden_things(command):
    params = command.findall("param")
    return any(each.get("class") in CONCERNED_CLASSES or each.get("group") in CONCERNED_GROUPS for each in params)


@pytest.fixture(scope="module")
def unlisted(desktop):
    """Those that concern the emulation, and that are neither in the call table nor said to be unrelated."""
    concerned = [name for name, each in desktop.items() if CONCERNED.search(name) or names_hidden_things(each)]
    assert sum(name in ALL_FUNCTIONS for name in concerned) > 300
    return [name for name in concerned if name not in ALL_FUNCTIONS and not UNRELATED.match(name)]


def test_each_such_function_is_handled_or_has_a_reason(unlisted):
    assert [name for name in unlisted if not any(re.search(each, name) for each in LEFT_TO_THE_DEFAULT.values())] == []


@pytest.mark.parametrize("reason", LEFT_TO_THE_DEFAULT)
def test_each_reason_is_needed(unlisted, reason):
    others = "|".join(pattern for each, pattern in LEFT_TO_THE_DEFAULT.items() if each != reason)
    assert [name for name in unlisted if not re.search(others, name)]


def test_no_unrelated_function_names_a_texture_or_a_list(desktop):
    unrelated = [name for name in desktop if UNRELATED.match(name) and name not in ALL_FUNCTIONS]
    assert [name for name in unrelated if names_hidden_things(desktop[name]) and "Prioritize" not in name] == []
    assert [stem for stem in STEMS if not any(re.match(f"gl{stem}", name) for name in desktop)] == []


def test_each_function_that_makes_a_texture_of_an_unused_name_is_wrapped(registry, desktop):
    direct = registry.findall("extensions/extension[@name='GL_EXT_direct_state_access']//command")
    params = {
        name: {each.text for each in desktop[name].iter("name")} for name in (each.get("name") for each in direct)
    }
    making = {name for name in params if {"texture", "target"} <= params[name]}
    assert len(making) > 30
    assert making - ALL_FUNCTIONS.keys() == set()


def test_no_function_of_opengl_1_is_unlisted(registry):
    old = [feature for feature in registry.findall("feature[@api='gl']") if feature.get("number") < "2"]
    names = {command.get("name") for feature in old for command in feature.iter("command")}
    assert {name for name in names if name not in ALL_FUNCTIONS and not UNRELATED.match(name)} == {
        "glFinish",
        "glFlush",
    }  # hooked


def test_each_function_has_the_registrys_parameters(registry):
    def c_type(param):
        return "void *" if "*" in "".join(param.itertext()) else SCALARS.get(param.findtext("ptype"), "int32_t")

    declared = {
        each.findtext("proto/name"): list(map(c_type, each.findall("param"))) for each in registry.find("commands")
    }
    ours = {
        name: [param.c_type.replace("uint32", "int32") for param in each.params]
        for name, each in ALL_FUNCTIONS.items()
        if each.is_gl and not re.match("glX|egl|wgl", name)
    }
    assert {name: types for name, types in ours.items() if declared.get(name) != types} == {}


def test_each_name_comes_with_the_registrys_version_or_extension(registry):
    sources = {name: set() for name in FUNCTIONS}
    for part in [*registry.findall("feature[@api='gl']"), *registry.find("extensions")]:
        source = tuple(map(int, part.get("number").split("."))) if part.tag == "feature" else part.get("name")
        for command in part.findall("require/command"):
            sources.get(command.get("name"), set()).add(source)
    # The registry lists these under one extension only, though another one needs them too.
    sources["glColorSubTableEXT"].add("GL_EXT_paletted_texture")
    for name in filter(re.compile("SGI$").search, sources):
        sources[name].add("GL_SGI_texture_color_table")
    aliased = {each.core_name for each in FUNCTIONS.values() if each.name != each.core_name}
    for name, function in (pair for pair in FUNCTIONS.items() if pair[1].is_gl):
        ours = {alias.source for alias in names.aliases(name) if alias.name == name} - {names.ANY_VERSION}
        if function.core_name in aliased:
            assert ours == sources[name], name
        else:
            assert (ours, max(sources[name]) <= (1, 1)) == (set(), True), name


@pytest.mark.parametrize(
    ("name", "version", "extensions", "usable"),
    [
        ("glBindBuffer", (1, 4), ["GL_ARB_vertex_buffer_object"], ["glBindBufferARB"]),
        ("glBindBufferARB", (1, 5), [], ["glBindBuffer"]),
        ("glActiveTextureARB", (1, 3), ["GL_ARB_multitexture"], ["glActiveTextureARB", "glActiveTexture"]),
        ("glTexImage3D", (1, 1), [], []),
        ("glColorTableSGI", (4, 5), [], ["glColorTableSGI", "glColorTable"]),
    ],
)
def test_the_names_for_a_driver(name, version, extensions, usable):
    assert names.usable_names(name, False, names.Advertised(version, frozenset(extensions))) == usable
