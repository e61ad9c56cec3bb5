/** The one way in: requests are decided, logged in commit rounds, and then applied. Internal. */
@NullMarked
package io.extentd.extent.commit;

import org.jspecify.annotations.NullMarked;
