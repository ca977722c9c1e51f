// Display lists (§5.4). Every call that can be compiled comes through `submit`.
#include "driver.h"

enum { DEEPEST_NESTING = 64 };

void execute(const Command *command) {
    FAIL_IF(gl->after_begin && !command->legal_after_begin, GL_INVALID_OPERATION);
    command->run(command);
}

// Takes over the command's pixels.
void submit(Command command) {
    List *draft = gl->draft;
    if (!draft || gl->draft_mode == GL_COMPILE_AND_EXECUTE) execute(&command);
    if (!draft) {
        free(command.pixels);
        return;
    }
    command.compiled = true;
    draft->commands = realloc(draft->commands, (draft->length + 1) * sizeof command);
    draft->commands[draft->length++] = command;
}

void free_list(List *list) {
    for (int i = 0; i < list->length; i++) free(list->commands[i].pixels);
    free(list->commands);
    free(list);
}

static void delete_lists(GLuint first, GLuint range) {
    for (List **link = &gl->group->lists; *link;) {
        List *list = *link;
        if (list->name >= first && list->name - first < range) {
            *link = list->next;
            free_list(list);
        } else {
            link = &list->next;
        }
    }
}

void glDeleteLists(GLuint first, GLsizei range) {
    FAIL_AFTER_BEGIN();
    FAIL_IF(range < 0, GL_INVALID_VALUE);
    delete_lists(first, range);
}

void glNewList(GLuint name, GLenum mode) {
    FAIL_IF(gl->after_begin || gl->draft, GL_INVALID_OPERATION);
    FAIL_IF(!name, GL_INVALID_VALUE);
    FAIL_IF(mode != GL_COMPILE && mode != GL_COMPILE_AND_EXECUTE, GL_INVALID_ENUM);
    gl->draft = calloc(1, sizeof *gl->draft);
    gl->draft->name = name;
    gl->draft_mode = mode;
}

void glEndList(void) {
    FAIL_IF(gl->after_begin || !gl->draft, GL_INVALID_OPERATION);
    delete_lists(gl->draft->name, 1);
    gl->draft->next = gl->group->lists;
    gl->group->lists = gl->draft;
    gl->draft = NULL;
}

static void run_list(GLuint name) {
    const List *list = gl->group->lists;
    while (list && list->name != name) list = list->next;
    if (!list || gl->nesting == DEEPEST_NESTING) return;
    gl->nesting++;
    for (int i = 0; i < list->length; i++) execute(&list->commands[i]);
    gl->nesting--;
}

static void call_list(const Command *call) {
    FAIL_IF(!call->name, GL_INVALID_VALUE);
    run_list(call->name);
}

void glCallList(GLuint name) { submit((Command){call_list, .name = name, .legal_after_begin = true}); }

static bool is_name_type(GLenum type) { return type >= GL_BYTE && type <= GL_4_BYTES; }

static double name_at(const uint8_t *names, int index, GLenum type) {
    if (type <= GL_FLOAT)
        return unpack_pixel(names + index * type_named(type)->bytes, (Layout){GL_COLOR_INDEX, type}, false).c[0];
    int bytes = 2 + type - GL_2_BYTES;
    GLuint name = 0;
    for (int i = 0; i < bytes; i++) name = name << 8 | names[index * bytes + i];
    return name;
}

static void call_lists(const Command *call) {
    FAIL_IF(!is_name_type(call->layout.type), GL_INVALID_ENUM);
    FAIL_IF(call->size.width < 0, GL_INVALID_VALUE);
    GLuint base = gl->now.list_base;
    for (int i = 0; call->pixels && i < call->size.width; i++) run_list(base + (GLuint)llround(call->pixels[i].c[0]));
}

// The names travel as a row of indices.
void glCallLists(GLsizei count, GLenum type, const void *names) {
    Command call = {call_lists, .layout = {GL_COLOR_INDEX, type}, .size = {count, 1, 1}, .legal_after_begin = true};
    if (names && is_name_type(type) && pixel_count(call.size) > 0) call.pixels = calloc(count, sizeof(Color));
    for (int i = 0; call.pixels && i < count; i++) call.pixels[i].c[0] = name_at(names, i, type);
    submit(call);
}

static void set_base(const Command *call) { gl->now.list_base = call->name; }

void glListBase(GLuint base) { submit((Command){set_base, .name = base}); }
