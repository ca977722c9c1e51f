/* In front of a driver, these stand for what a loader gives where OpenGL 1.2 has only the ARB names. */
void glActiveTexture(void) {}
void glBindBuffer(void) {}
void glGetBufferParameteriv(void) {}
void glGetBufferSubData(void) {}
