/** The tools for the folder of a stopped store: verify, repair, dump and compact. Internal. */
@NullMarked
package io.extentd.extent.repair;

import org.jspecify.annotations.NullMarked;
