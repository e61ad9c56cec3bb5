/** Text that comes from people's files, or goes to their terminals and logs. Internal. */
@NullMarked
package io.extentd.daemon.text;

import org.jspecify.annotations.NullMarked;
