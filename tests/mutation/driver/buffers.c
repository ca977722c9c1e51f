// Buffer objects (§2.9).
#include "driver.h"

static Buffer **binding(GLenum target) {
    switch (target) {
    case GL_ARRAY_BUFFER: return &gl->array_buffer;
    case GL_ELEMENT_ARRAY_BUFFER: return &gl->element_buffer;
    case GL_PIXEL_PACK_BUFFER: return &gl->client.pack.buffer;
    case GL_PIXEL_UNPACK_BUFFER: return &gl->client.unpack.buffer;
    default: return NULL;
    }
}

static Buffer *find(GLuint name) {
    Buffer *buffer = gl->group->buffers;
    while (buffer && (buffer->name != name || buffer->deleted)) buffer = buffer->next;
    return buffer;
}

// Creates the object if there is none.
static Buffer *buffer_named(GLuint name) {
    Buffer *buffer = find(name);
    if (buffer || !name) return buffer;
    buffer = calloc(1, sizeof *buffer);
    *buffer = (Buffer){.next = gl->group->buffers, .name = name, .bytes = calloc(1, 1)};
    return gl->group->buffers = buffer;
}

void glBindBuffer(GLenum target, GLuint name) {
    FAIL_AFTER_BEGIN();
    FAIL_IF(!binding(target), GL_INVALID_ENUM);
    *binding(target) = buffer_named(name);
}

void glDeleteBuffers(GLsizei count, const GLuint *names) {
    FAIL_AFTER_BEGIN();
    FAIL_IF(count < 0, GL_INVALID_VALUE);
    Buffer **bindings[] = {&gl->array_buffer, &gl->element_buffer, &gl->client.pack.buffer, &gl->client.unpack.buffer};
    for (int i = 0; i < count; i++) {
        Buffer *buffer = find(names[i]);
        if (!buffer) continue;
        buffer->deleted = true;
        buffer->mapped = false;
        for (int j = 0; j < COUNT(bindings); j++)
            if (*bindings[j] == buffer) *bindings[j] = NULL;
    }
}

// Null after an error, as is the result of `range_of`.
static Buffer *bound(GLenum target) {
    FAIL_AFTER_BEGIN(NULL);
    FAIL_IF(!binding(target), GL_INVALID_ENUM, NULL);
    FAIL_IF(!*binding(target), GL_INVALID_OPERATION, NULL);
    return *binding(target);
}

static uint8_t *range_of(GLenum target, GLintptr offset, GLsizeiptr size) {
    Buffer *buffer = bound(target);
    if (!buffer) return NULL;
    FAIL_IF(offset < 0 || size < 0 || (size_t)offset + size > buffer->size, GL_INVALID_VALUE, NULL);
    FAIL_IF(buffer->mapped, GL_INVALID_OPERATION, NULL);
    return buffer->bytes + offset;
}

void glBufferData(GLenum target, GLsizeiptr size, const void *data, GLenum usage) {
    Buffer *buffer = bound(target);
    if (!buffer) return;
    FAIL_IF(usage < GL_STREAM_DRAW || usage > GL_DYNAMIC_COPY || usage % 4 == 3, GL_INVALID_ENUM);
    FAIL_IF(size < 0, GL_INVALID_VALUE);
    uint8_t *bytes = calloc((size_t)size + 1, 1);
    FAIL_IF(!bytes, GL_OUT_OF_MEMORY);
    if (data) memcpy(bytes, data, size);
    free(buffer->bytes);
    buffer->bytes = bytes;
    buffer->size = size;
    buffer->mapped = false;
}

void glBufferSubData(GLenum target, GLintptr offset, GLsizeiptr size, const void *data) {
    uint8_t *range = range_of(target, offset, size);
    if (range && data) memcpy(range, data, size);
}

void glGetBufferSubData(GLenum target, GLintptr offset, GLsizeiptr size, void *data) {
    const uint8_t *range = range_of(target, offset, size);
    if (range && data) memcpy(data, range, size);
}

void *glMapBuffer(GLenum target, GLenum access) {
    Buffer *buffer = bound(target);
    if (!buffer) return NULL;
    FAIL_IF(access < GL_READ_ONLY || access > GL_READ_WRITE, GL_INVALID_ENUM, NULL);
    FAIL_IF(buffer->mapped, GL_INVALID_OPERATION, NULL);
    buffer->mapped = true;
    return buffer->bytes;
}

GLboolean glUnmapBuffer(GLenum target) {
    Buffer *buffer = bound(target);
    if (!buffer) return GL_FALSE;
    FAIL_IF(!buffer->mapped, GL_INVALID_OPERATION, GL_FALSE);
    buffer->mapped = false;
    return GL_TRUE;
}
