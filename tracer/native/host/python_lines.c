/* Asks CPython 3.9 or later where it is, through its C interface. No Python code runs for that, so no signal
 * handler does, and no exception can get lost. */
#include "python_lines.h"

#include "base/platform.h"

#define PYTHON_FUNCTIONS(X)                                 \
    X(int, Py_IsInitialized, void)                          \
    X(int, PyGILState_Ensure, void)                         \
    X(int, PyGILState_Check, void)                          \
    X(void *, PyEval_SaveThread, void)                      \
    X(void, PyEval_RestoreThread, void *)                   \
    X(void, PyGILState_Release, int)                        \
    X(void *, PyEval_GetFrame, void)                        \
    X(int, PyFrame_GetLineNumber, void *)                   \
    X(void *, PyFrame_GetCode, void *)                      \
    X(void *, PyFrame_GetBack, void *)                      \
    X(void *, PyObject_GetAttrString, void *, const char *) \
    X(void *, PyDict_GetItemString, void *, const char *)   \
    X(const char *, PyUnicode_AsUTF8, void *)               \
    X(void, PyErr_Clear, void)                              \
    X(void, Py_IncRef, void *)                              \
    X(void, Py_DecRef, void *)

#define DECLARE(returns, name, ...) static returns (*name)(__VA_ARGS__);
#define LOOK_UP(returns, name, ...) has_python = has_python && (name = find_global(#name));

PYTHON_FUNCTIONS(DECLARE)
static bool has_python; /* set once, with those */

static void look_up_python(void) {
    has_python = true;
    PYTHON_FUNCTIONS(LOOK_UP)
}

/* Each name gets its third of the room at most. */
static void add_name(struct python_line *line, void *string) {
    const char *text = string ? PyUnicode_AsUTF8(string) : NULL;
    if (!text) PyErr_Clear();
    size_t size = text ? strnlen(text, sizeof line->names / 3 - 1) : 0;
    if (text) memcpy(line->names + line->size, text, size);
    line->size += size;
    line->names[line->size++] = 0;
}

static void add_attribute(struct python_line *line, void *object, const char *attribute) {
    void *string = PyObject_GetAttrString(object, attribute);
    add_name(line, string);
    Py_DecRef(string);
}

/* False for a frame of the bindings. */
static bool describe(struct python_line *line, void *frame) {
    void *globals = PyObject_GetAttrString(frame, "f_globals");
    line->size = 0;
    add_name(line, globals ? PyDict_GetItemString(globals, "__name__") : NULL);
    Py_DecRef(globals);
    for (size_t i = 0; i < COUNT(python_bindings); i++)
        if (!strncmp(line->names, python_bindings[i], strlen(python_bindings[i]))) return false;
    void *code = PyFrame_GetCode(frame);
    add_attribute(line, code, "co_name");
    add_attribute(line, code, "co_filename");
    Py_DecRef(code);
    int number = PyFrame_GetLineNumber(frame);
    line->number = number < 0 ? 0 : number;
    line->size--;
    return true;
}

static bool python_runs(void) {
    static once_flag_t once; /* set once */
    call_only_once(&once, look_up_python);
    return has_python && Py_IsInitialized();
}

void *release_python(void) { return python_runs() && PyGILState_Check() ? PyEval_SaveThread() : NULL; }

void acquire_python(void *thread) { PyEval_RestoreThread(thread); }

bool find_python_line(struct python_line *line) {
    if (!python_runs()) return false;
    int state = PyGILState_Ensure();
    void *frame = PyEval_GetFrame();
    Py_IncRef(frame);
    while (frame && !describe(line, frame)) {
        void *outer = PyFrame_GetBack(frame);
        Py_DecRef(frame);
        frame = outer;
    }
    bool found = frame;
    Py_DecRef(frame);
    PyGILState_Release(state);
    return found;
}
