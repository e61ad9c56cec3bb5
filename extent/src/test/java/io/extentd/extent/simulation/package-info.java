/**
 * Seeded random work on a simulated disk, through crashes and faults, checked against a model.
 * {@link io.extentd.extent.simulation.Simulation} is the place to start reading.
 */
package io.extentd.extent.simulation;
